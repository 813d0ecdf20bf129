"""Many morphs from one manifest, in local processes or on a Dask cluster."""
