"""What studies share. This package is not a study."""
