from forecasting.indicators.cleaning import Days as Days
from forecasting.indicators.cleaning import daily_counts as daily_counts
from forecasting.surveillance import WEEK as WEEK
