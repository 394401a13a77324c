"""What a navigator was given and what it answered, as an MCAP file; and running that again."""
