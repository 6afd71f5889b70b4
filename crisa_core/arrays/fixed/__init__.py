"""Arrays whose elements stay where they are, with free amplitudes."""
