"""How well the chances of `absences` match the truth, and how `turnover` follows them."""
