"""What a stored trial depends on, as hashes of our code and of the user's."""
