// `cel-wasm/ext`: the shipped extensions.
export { bindings } from "../library/bindings.js";
export { block } from "../library/block.js";
export { comprehensions } from "../library/comprehensions.js";
export { encoders } from "../library/encoders.js";
export { helpers } from "../library/helpers.js";
export { kubernetes } from "../library/kubernetes.js";
export { lists } from "../library/lists.js";
export { math } from "../library/math.js";
export { network } from "../library/network.js";
export { optionals } from "../library/optionals.js";
export { regex } from "../library/regex.js";
export { sets } from "../library/sets.js";
export { strings } from "../library/strings.js";
export { transforms } from "../library/transforms.js";
export { workflow } from "../library/workflow.js";
