"""Running an analysis in chunks: on one machine or a cluster, and resumably."""
