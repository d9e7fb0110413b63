"""Linear and mixed-integer sizing on HiGHS."""
