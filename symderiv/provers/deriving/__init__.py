"""Closed forms and worked chains. All here only proposes: whatever is shown has been proved like any other claim."""
