"""The built-in plugins. They reach windpm through entry points, as any other package does."""
