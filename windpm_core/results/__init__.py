"""What a solve finds, as plain data, and the folder that stores it."""
