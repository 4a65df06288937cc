from forecasting.indicators.kinds import PCR_POSITIVE as PCR_POSITIVE

Signal = tuple
