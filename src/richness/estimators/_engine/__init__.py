"""What all estimators share: their records, input checks, options, notes and standard errors."""
