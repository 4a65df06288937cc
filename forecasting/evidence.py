from forecasting.situation import Epidemiology as Epidemiology
