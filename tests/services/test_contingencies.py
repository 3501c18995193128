import adequa


def test_the_workers_give_the_local_answer(client):
    assert client.contingencies("rbts", order=2) == adequa.contingencies("rbts", order=2)
