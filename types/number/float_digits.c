/* types/number/float_digits.c: the shortest decimal form of a float. */
#include <float.h>
#include <gmp.h>
#include <math.h>
#include <stdlib.h>

#include "types/number/float.h"

typedef struct Decimal {
    uint64_t digits;
    int exponent; /* The number is digits * 10^exponent. */
} Decimal;

/* Most stored floats were typed with a few digits. When the digits and the power of ten are both
 * exact, one division rounds as reading the text would, and so proves the answer. */
static bool find_few_digits(double real, bool is_single, Decimal *found) {
    double limit = is_single ? 1e6 : 1e15, power = 1;
    for (int places = 0; places <= 10 && real * power < limit; places++) {
        double digits = rint(real * power), back = digits / power;
        if ((is_single ? (float)back : back) == real) {
            *found = (Decimal){(uint64_t)digits, -places};
            return true;
        }
        power *= 10;
    }
    return false;
}

typedef struct Quotient {
    uint64_t floor;
    bool is_exact;
} Quotient;

/* Works out number * 2^twos * 10^tens, which must fit in 64 bits. */
static Quotient scale_exactly(uint64_t number, int twos, int tens) {
    mpz_t top, bottom;
    mpz_inits(top, bottom, NULL);
    mpz_ui_pow_ui(top, 5, (unsigned)MAXIMUM(tens, 0));
    mpz_ui_pow_ui(bottom, 5, (unsigned)MAXIMUM(-tens, 0));
    mpz_mul_ui(top, top, number);
    mpz_ptr doubled = twos + tens > 0 ? top : bottom;
    mpz_mul_2exp(doubled, doubled, (unsigned)abs(twos + tens));
    mpz_tdiv_qr(top, bottom, top, bottom);
    Quotient quotient = {mpz_get_ui(top), mpz_sgn(bottom) == 0};
    mpz_clears(top, bottom, NULL);
    return quotient;
}

/* Scales the float, and the points half way to its neighbours, to 18 digits. Then drops digits for
 * as long as a whole number lies strictly between those points. */
static Decimal find_shortest(double real, bool is_single) {
    int bits = is_single ? FLT_MANT_DIG : DBL_MANT_DIG;
    int least_exponent = is_single ? FLT_MIN_EXP : DBL_MIN_EXP, exponent;
    /* The float below a power of two is half as far away as the one above. */
    bool is_lopsided = frexp(real, &exponent) == 0.5 && exponent > least_exponent;
    int twos = MAXIMUM(exponent, least_exponent) - bits - 2;
    int tens = 17 - (int)floor(log10(real));
    uint64_t quarters = (uint64_t)ldexp(real, -twos);

    Quotient middle = scale_exactly(quarters, twos, tens);
    Quotient above = scale_exactly(quarters + 2, twos, tens);
    uint64_t low = scale_exactly(quarters - (is_lopsided ? 1 : 2), twos, tens).floor + 1;
    uint64_t high = above.floor - above.is_exact, unit = 1;
    for (; (low + 9) / 10 <= high / 10; tens--, unit *= 10) {
        low = (low + 9) / 10;
        high /= 10;
    }
    uint64_t digits = middle.floor / unit, rest = middle.floor % unit;
    digits += rest > unit / 2 || (rest == unit / 2 && (!middle.is_exact || digits % 2));
    return (Decimal){MINIMUM(MAXIMUM(digits, low), high), -tens};
}

/* Puts a point before the last `places` digits. */
static void insert_point(Buffer *out, int places) {
    if (places <= 0)
        return;
    char *point = buffer_reserve(out, 1) - places;
    memmove(point + 1, point, (size_t)places);
    *point = '.';
    out->length++;
}

void float_append_shortest(Buffer *out, double real, bool is_single) {
    if (signbit(real))
        buffer_append_byte(out, '-');
    Decimal decimal;
    if (!find_few_digits(fabs(real), is_single, &decimal))
        decimal = find_shortest(fabs(real), is_single);
    int count = 1;
    for (uint64_t rest = decimal.digits; rest >= 10; rest /= 10)
        count++;

    int leading_exponent = decimal.exponent + count - 1;
    if (leading_exponent < -4 || leading_exponent >= (is_single ? FLT_DIG : DBL_DIG)) {
        buffer_append_integer(out, (int64_t)decimal.digits);
        insert_point(out, count - 1);
        buffer_format(out, "e%+03d", leading_exponent);
        return;
    }
    buffer_append_run(out, '0', -leading_exponent);
    buffer_append_integer(out, (int64_t)decimal.digits);
    buffer_append_run(out, '0', decimal.exponent);
    insert_point(out, -decimal.exponent);
}
