// The header as C++, with std::complex passed as triterm_complex.
#include <triterm.h>

#include <complex>
#include <cstdio>

int main()
{
    const std::complex<double> parameters[] = {4, 2.25, 1.5, 1.5, 0.5, 2};
    triterm_complex value;
    const triterm_status status =
        triterm_heun(TRITERM_HEUN_G, reinterpret_cast<const triterm_complex *>(parameters), {1, 4}, &value, nullptr);
    std::printf("(%.17g%+.17gj)\n", value.re, value.im);
    return status;
}
