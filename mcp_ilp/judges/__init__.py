"""Two judges that share no code with the back ends or with each other."""
