"""Study design from users' data. Every formula of the paper is a call to a generated kernel."""
