// Amounts of money as text, by the host's Intl.
import { BoundedCache } from "../../../bindings/base/bounded-cache.js";
import { quote } from "../../../bindings/base/describe.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { hosted, hostedOverloads } from "../data/rows.js";
import { asNumeric } from "../data/values.js";

const DEFAULT_LOCALE = "en-US";
const LONGEST_LOCALE = 64;
/** The first time that an evaluation names a currency in a locale, whether or not its formatter is cached. */
const NEW_FORMAT_COST = 5000;
const FORMAT_BYTES = 32_768;
const FORMAT_COST = 60;
/** The largest double, with its separators and a symbol. */
const LONGEST_AMOUNT = 500;

const formats = /* @__PURE__ */ new BoundedCache<Intl.NumberFormat>(200);

function createFormat(currency: string, locale: string): Intl.NumberFormat {
  try {
    // Without the second choice, a locale that the runtime lacks would become the machine's own.
    return new Intl.NumberFormat([locale, DEFAULT_LOCALE], { style: "currency", currency });
  } catch {
    throw new RangeError(`${quote(locale)} is not a locale such as "de-DE"`);
  }
}

function formatCurrency(this: Call, value: unknown, currency: string, locale = DEFAULT_LOCALE): string {
  const amount = asNumeric(value, "the amount");
  if (!/^[A-Za-z]{3}$/.test(currency)) throw new RangeError(`${quote(currency)} is not a currency code such as "EUR"`);
  if (locale.length > LONGEST_LOCALE) throw new RangeError(`${quote(locale)} is too long for a locale`);
  const key = `currency ${currency} ${locale}`;
  const format = this.once(key, () => {
    this.charge(NEW_FORMAT_COST);
    this.reserve(FORMAT_BYTES);
    return formats.get(key, 1, () => createFormat(currency, locale));
  });
  if (Math.abs(Number(amount)) > 2 ** 64) this.charge(LONGEST_AMOUNT);
  return format.format(amount);
}

export function currencyFunctions(): Functions {
  return hostedOverloads(
    "format_currency",
    ["(dyn, string): string", "(dyn, string, string): string"],
    hosted(
      formatCurrency,
      "An amount in a currency such as 'EUR', as `Intl.NumberFormat` writes it for a locale; 'en-US' by default.",
      "format_currency(1234.5, 'USD') == '$1,234.50'",
      { cost: FORMAT_COST, estimate: () => ({ cost: NEW_FORMAT_COST + LONGEST_AMOUNT, size: LONGEST_AMOUNT }) },
    ),
  );
}
