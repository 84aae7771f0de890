"""The built-in plugins. They reach windpm through entry points, as any other package does."""

from windpm_core.aliases import serve_old_paths

serve_old_paths(__name__)
