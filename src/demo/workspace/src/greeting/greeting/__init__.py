WORDS = "Hello, world"
