"""The strong sense as a cover of forts, which are found as they are needed."""
