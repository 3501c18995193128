"""Questions that take several studies."""
