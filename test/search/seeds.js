// Where the search begins: large arguments for the functions that do most on the host. It tries each, and breeds from them.
// prettier-ignore
export const SEEDS = [
  "{'1023': j}", "{'k' + string(j): j}", "{j: j}", "lists.range(1000)", "uints_1000 + []", "dates_1000 + []", "rows_1000",
  "colliding_4000.transformMapEntry(k, x, {x: k})", "longWords_100000.transformMapEntry(k, x, {x: k})",
  "parse_json(jsonLists_20000)", "parse_json(jsonMaps_20000)", "parse_json(jsonKeys_20000)", "parse_json(jsonNumbers_20000)",
  "parse_json(jsonLongKeys_100000)", "parse_json(ascii_1)", "jsonEncode(table_20000)", "jsonEncode(sparse_20000)",
  "jsonEncode(dates_1000)", "jsonEncode(empties_1000)", "jsonEncode(deepMap_1000)", "json.encode(doubles_1000)",
  "json.encode(wide_20000)", "json.encode(blob_1000)", "json.encode(longTable_100000)", "toString(uintMap_4000)",
  "merge(table_20000, sparse_20000)", "merge(uintMap_4000, intMap_4000)", "defaults(longTable_100000, longTable_100000)",
  "pluck(records_1000, 'a')", "slice(misfits_1000, 0)", "slice(dates_1000, 0)", "get(deepMap_1000, dots_100)", "max(times_1000)",
  "tpl(braces_1000, {'a': j})", "tpl(unclosed_1000, {})", "url_params('/', table_1000)", "encode_uri(accents_1000)",
  "ligatures_1000.toUpper()", "wide_20000.toLower()", "truncate(accents_1000, 9999)", "blank(spaces_1000)",
  "formatTimestamp(timestamp(j), layout_1000)", "format_datetime(time_1000, layout_100)", "format_currency(1.7e308, 'EUR')",
  "url(query_20000).getQuery()", "url(longQuery_100000).getQuery()", "url(indexQuery_100).getQuery()", "url(escapes_1000)",
  "url('/' + string(j))", "semver(version_1000)", "quantity('1e399')", "ip('::1')", "jsonpatch.escapeKey(slashes_1000)",
  "format.datetime().validate(time_1000)", "base64.decode('')", "hex.encode(blob_1000)", "almost_1000 in ascii_20000",
  "TestAllTypes{}", "TestAllTypes{single_value: pairs_1000}", "TestAllTypes{single_any: sparse_100}.single_any",
  "TestAllTypes{single_any: deepList_1000}.single_any", "TestAllTypes{repeated_any: ints_1000}",
  "TestAllTypes{repeated_int64: ints_1000}", "json.encode(TestAllTypes{map_int64_int64: intMap_1000})",
  "jsonEncode(TestAllTypes{single_int64: j})", "TestAllTypes{single_struct: table_1000} == TestAllTypes{single_struct: table_1000}",
  "ints_1000.exists(x, x == u)", "[j, u].map(x, x + j)", "rows_20000 == u", "same(5e-324).sort()",
];
