"""Each stage as Donnat et al. published it (doi 10.1101/2021.05.13.21256857)."""
