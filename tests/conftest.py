from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Seeded and untimed, so that a slow machine cannot change the outcome.
settings.register_profile(
    "windpm", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("windpm")
# Hypothesis also draws the literals of whichever local modules are imported, which depends on the tests run before.
providers.is_local_module_file = lambda path: False
