// Generated from the declarations by `npm run reference`.

/**
 * The functions and macros of each shipped extension, so that an error can name the one that is missing without
 * the extensions being in the bundle. A method begins with a dot.
 */
export const EXTENSION_INDEX: Readonly<Record<string, string>> = {
  strings:
    ".charAt .indexOf .lastIndexOf .lowerAscii .upperAscii .replace .split .substring .trim .join .reverse .format strings.quote",
  math: "math.ceil math.floor math.round math.trunc math.abs math.sign math.sqrt math.isInf math.isNaN math.isFinite math.bitAnd math.bitOr math.bitXor math.bitNot math.bitShiftLeft math.bitShiftRight math.greatest math.least",
  lists: ".slice .flatten .sort .distinct .reverse .hasAll .hasAny .hasOnly .hasExactly lists.range .sortBy",
  sets: "sets.contains sets.equivalent sets.intersects",
  encoders: "base64.encode base64.decode base64.encodeUrl base64.decodeUrl hex.encode hex.decode json.encode",
  optionals:
    "optional.of optional.ofNonZeroValue optional.none .hasValue .value .or .orValue .first .last optional.unwrap .unwrapOpt .optMap .optFlatMap",
  bindings: "cel.bind",
  block: "cel.@block cel.block cel.index cel.iterVar cel.accuVar",
  comprehensions: ".all .exists .exists_one .existsOne .transformList .transformMap .transformMapEntry",
  regex: "regex.replace regex.extract regex.extractAll",
  network:
    "ip .ip isIP ip.isCanonical .family .isUnspecified .isLoopback .isLinkLocalUnicast .isLinkLocalMulticast .isGlobalUnicast cidr isCIDR .containsIP .containsCIDR .prefixLength .masked .isMask",
  helpers:
    "charAt indexOf lastIndexOf lowerAscii upperAscii replace split substring trim join get has coalesce present blank pluck slice defaults truncate tpl join_present encode_uri url_params format_currency contains startsWith endsWith math_add math_subtract math_multiply math_divide math_pow math_sqrt math_floor math_ceil math_abs math_round math_clamp math_max math_min math_mean math_median now object_id format_datetime add_datetime diff_datetime zoned_datetime is_before is_after is_between json_parse json_stringify object_id_is_valid object_id_to_string",
  kubernetes:
    ".isSorted .min .max .sum .indexOf .lastIndexOf .find .findAll url isURL .getScheme .getHost .getHostname .getPort .getEscapedPath .getQuery quantity isQuantity .sign sign .isInteger .asInteger .asApproximateFloat .add .sub .isLessThan .isGreaterThan .compareTo semver isSemver .major .minor .patch .validate format.named format.dns1123Label format.dns1123Subdomain format.dns1035Label format.qualifiedName format.dns1123LabelPrefix format.dns1123SubdomainPrefix format.dns1035LabelPrefix format.labelValue format.uri format.uuid format.byte format.date format.datetime jsonpatch.escapeKey",
  transforms:
    ".toLower .toLowerCase .toUpper .toUpperCase parseInt parseFloat toString obj default flatten merge first_non_empty max min jsonEncode jsonDecode parse_json parseTimestamp formatTimestamp",
  workflow: "step step_ok step_data step_error step_has_content getContext getRoot getTool",
  protobuf: "proto.hasExt proto.getExt",
};
