"""Whether trends, terms and contrasts keep their level where sites share good and bad years."""
