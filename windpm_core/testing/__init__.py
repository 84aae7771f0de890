"""Property tests for plugins. docs/plugins.md says how to use them; they take the extra `kit`."""

from windpm_core.testing.conformance import check_plugin, plugin_checks
from windpm_core.testing.strategies import broken_plans, farms, problems, schedules

__all__ = ["broken_plans", "check_plugin", "farms", "plugin_checks", "problems", "schedules"]
