"""When each alert has cause, with a file for each subject."""
