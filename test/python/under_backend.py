"""A pytest plugin that runs scipy's own tests under the backend, and counts the calls that it serves."""

import kernels
import pytest
import scipy.fft

served = []


class Counting:
    __ua_domain__ = kernels.scipy_backend.__ua_domain__

    @staticmethod
    def __ua_function__(*call):
        result = kernels.scipy_backend.__ua_function__(*call)
        served.append(result is not NotImplemented)
        return result


@pytest.fixture(autouse=True)
def backend():
    with scipy.fft.set_backend(Counting):
        yield


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"served {sum(served)} of {len(served)} calls")
