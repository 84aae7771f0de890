"""Studies: solving or replaying many variants of a manifest, and comparing the results."""

from windpm.studies.runner import Study, study
from windpm_core.aliases import serve_old_paths

serve_old_paths(__name__)

__all__ = ["Study", "study"]
