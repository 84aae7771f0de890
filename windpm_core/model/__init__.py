"""The scheduling problem: a farm, the plugins that state its rules as forms, and how a plan is scored."""
