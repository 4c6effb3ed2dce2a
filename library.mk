# The installed library, its examples and its tests.
