"""Questions other than whether a relation holds: limits to derive, and the order, bound and curve of an error."""
