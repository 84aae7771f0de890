from hypothesis import HealthCheck, settings

# Seeded and untimed, so that a slow machine cannot change the outcome.
settings.register_profile(
    "windpm", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("windpm")
