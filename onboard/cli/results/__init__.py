"""The typed results that `work` finds and `render` prints, for commands that publish no message of the daemon."""
