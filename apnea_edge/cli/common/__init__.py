"""Options that several commands share in; printed words and saved files out."""
