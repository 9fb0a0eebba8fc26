"""Small wave files, for the tests and as seeds for the fuzzer."""

SWAN = "SWAN 1\nTIME\n1\nLONLAT\n2\n8 54\n9 54\nAFREQ\n3\n0.1\n0.2\n0.3\nQUANT\n3\nEnDens\nJ/m2/Hz\n-99\n"
SWAN += "CDIR\ndegr\n-999\nDSPRDEGR\ndegr\n-9\n20240601.100000\nNODATA\nLOCATION 2\n-99 -999 -9\n"
SWAN += f"{1025 * 9.81 * 2.5} 90 20\n-99 -999 -9\n"
