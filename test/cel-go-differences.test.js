// Where the conformance suite is silent, and cel-go or the specification's text decides.
import { lists, sets, strings } from "cel-wasm/ext";
import { cases, fails, rejected } from "./support/cases.js";

const summer = "timestamp('2024-07-01T12:00:00Z')";
const unreadable = { list: [() => 0, 1] };

cases({ extensions: [strings, sets, lists] }, [
  ...["BST", "IST", "PST", "ast", "JST", "SystemV/EST5"].map((zone) => [
    `${summer}.getHours('${zone}')`,
    fails("invalid_argument"),
  ]),
  [
    `['UTC', 'GMT', 'CET', 'EST', 'PRC', 'EST5EDT', 'GB', 'Europe/London'].map(z, ${summer}.getHours(z))`,
    [12n, 12n, 14n, 7n, 20n, 8n, 13n, 13n],
  ],

  ["duration(90)", rejected("no_such_overload")],
  ["duration(dyn(90))", fails("no_such_overload")],
  ["duration(n)", fails("no_such_overload"), { n: 90 }],
  ["int(duration('-2m1ns'))", -120_000_000_001n],

  ["sets.contains([9007199254740993, 9007199254740992.0], [9007199254740992u])", true],
  ["sets.intersects([[9007199254740993], [9007199254740992.0]], [dyn([9007199254740992u])])", true],
  ["[9007199254740992u].hasOnly([9007199254740993, 9007199254740992.0])", true],
  [
    "[1 in list, sets.contains(list, [1]), sets.intersects(list, [2, 1]), sets.contains(list, [])]",
    [true, true, true, true],
    unreadable,
  ],
  ["sets.contains(list, [2])", fails("invalid_input"), unreadable],
  ["sets.intersects(list, [2])", fails("invalid_input"), unreadable],

  ["'%s'.format([b'a\\xff\\xfeb\\xff'])", "a\ufffdb\ufffd"],
  [
    "'%s %s %s'.format([duration('24000h1ns'), duration('1ns'), [duration('-1.5s')]])",
    "86400000s 0.000000001s [-1.5s]",
  ],
  ["string(duration('24000h1ns'))", "86400000.000000001s"],

  // docs/conformance.md lists these.
  ["has(dyn(null).a)", fails("no_such_field")],
  ["1.0 < 0.0 / 0.0", false],
  ["duration('2.075s').getMilliseconds()", 75n],
  ["{'a': 1, 'a': 2}", fails("duplicate_key")],
  ["string(timestamp('2030-01-01T02:00:00+02:00'))", "2030-01-01T00:00:00Z"],
]);
