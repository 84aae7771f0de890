"""The machinery that turns forms into a search or a proof. It knows no plugin by name."""
