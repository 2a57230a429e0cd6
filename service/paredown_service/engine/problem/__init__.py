"""From lotteries and curves to the points that the methods compare."""
