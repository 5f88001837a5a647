"""The publications behind the models, in full, for the `references` of every output."""

_REFERENCES = {
    "Afungchui and Ngwa (2013)": "Afungchui, D. and Ngwa, N. R. (2013). Global solar radiation of "
    "some regions of Cameroon using the linear Angstrom and non-linear polynomial relations "
    "(part I): model development.",
    "Akinoglu and Ecevit (1990)": "Akinoglu, B. G. and Ecevit, A. (1990). Construction of a "
    "quadratic model using modified Angstrom coefficients to estimate global solar radiation. "
    "Solar Energy 45(2), 85-92.",
    "Akpabio and Etuk (2003)": "Akpabio, L. E. and Etuk, S. E. (2003). Relationship between global "
    "solar radiation and sunshine duration for Onne, Nigeria. Turkish Journal of Physics 27(2).",
    "Allen et al. (1998)": "Allen, R. G., Pereira, L. S., Raes, D. and Smith, M. (1998). Crop "
    "evapotranspiration. FAO Irrigation and Drainage Paper 56.",
    "Ångström (1924)": "Ångström, A. (1924). Solar and terrestrial radiation. Quarterly Journal of "
    "the Royal Meteorological Society 50, 121-126.",
    "Bristow and Campbell (1984)": "Bristow, K. L. and Campbell, G. S. (1984). On the relationship "
    "between incoming solar radiation and daily maximum and minimum temperature. Agricultural and "
    "Forest Meteorology 31, 159-166.",
    "Ogbaka and Jackson (2016)": "Ogbaka and Jackson (2016). Comparison between linear and "
    "quadratic models for estimating solar radiation data in Yola, Adamawa State, Nigeria. "
    "ISSN 2455-7838, 1(5).",
    "Ogbaka et al. (2020)": "Ogbaka, D. T., Benjamin, A. H. and Jummai, V. Z. (2020). "
    "Angstrom-Prescott model for predicting global solar radiation in Mubi, Nigeria. "
    "doi:10.38177/AJBSR.2020.2209.",
    "Ögelman et al. (1984)": "Ögelman, H., Ecevit, A. and Tasdemiroglu, E. (1984). A new method "
    "for estimating solar radiation from bright sunshine data. Solar Energy 33, 619-625.",
    "Rietveld (1978)": "Rietveld, M. R. (1978). A new method for estimating the regression "
    "coefficients in the formula relating solar radiation to sunshine. Agricultural Meteorology "
    "19, 243-252.",
    "Tiwari and Sangeeta (1997)": "Tiwari, G. N. and Sangeeta, S. (1997). Solar Thermal "
    "Engineering System. Narosa Publishing House.",
    "Turton (1987)": "Turton, S. M. (1987). The relationship between total irradiation and "
    "sunshine duration in the humid tropics. Solar Energy 38, 353-354.",
}


def references(source: str, form_reference: str) -> str:
    """The model's source, then each publication that it or its form names, one to a line."""
    named = f"{source} {form_reference}"
    return "\n".join(
        [f"Model: {source}.", *(full for key, full in _REFERENCES.items() if key in named)]
    )
