"""Newton's method, the Omori kernel, vectorisable functions and the compile decorator."""
