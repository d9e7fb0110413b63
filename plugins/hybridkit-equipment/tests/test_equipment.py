import hybridkit as hk
from hybridkit_equipment import Converter, Item


def test_the_rectifier_is_a_share_of_the_rating():
    conversion = Converter(rated_kw=10, to_dc_ratio=0.7).conversion()
    assert (conversion.to_ac_kw, conversion.to_dc_kw) == (10, 7)


def test_an_item_costs_by_its_size_and_count():
    cost = hk.Cost(per="kw", capital=90, installation=10, om_per_year=2)
    (asset,) = Item(rated_kw=4, count=3, cost=cost).assets({})
    assert (asset.investment, asset.upkeep_per_year) == (1200, 24)
