"""Everything that a person looks at: plots, tables, HTML and PDF."""
