"""Applying rules to functions: one sum, level by level, or with an error bar."""
