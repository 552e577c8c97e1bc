"""The methods that find answers. `senses/` says which of them answer in which sense."""
