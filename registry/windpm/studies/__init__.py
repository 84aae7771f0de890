"""Many runs of one manifest, compared."""

from windpm.studies.conducting import Study, study

__all__ = ["Study", "study"]
