"""From a configuration and its files to a prepared ship and her environment."""
