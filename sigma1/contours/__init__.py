"""The contour map of report §3: records, the search graph, and heights from them."""
