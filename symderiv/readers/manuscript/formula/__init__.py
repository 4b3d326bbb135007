"""The grammar of one side of a relation. It gives a term as written, or raises `Unreadable`; it drops nothing."""
