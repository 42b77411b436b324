"""Small sites whose plans are plain."""

from tests.stored import Stored, day


def steady(first=-56, last=-1, **daily):
    rows = (f"{day(number)},{sku},{units}\n" for number in range(first, last + 1) for sku, units in daily.items())
    return "date,sku,quantity\n" + "".join(rows)


def stock(**on_hand):
    return "sku,on_hand,capacity,min\n" + "".join(f"{sku},{units},60,4\n" for sku, units in on_hand.items())


def planned(service, faces, demand, **options):
    site = Stored(service.http)
    site.upload(faces.encode(), demand.encode(), **options)
    site.ask("POST", "/decide", {"explain": True})
    return site
