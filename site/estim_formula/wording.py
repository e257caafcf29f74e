"""Everything the checker says to a person, as (English, Chinese) pairs."""

MESSAGES = {
    "unreadable": ("Cannot read “{place}”.", "无法识别“{place}”。"),
    "incomplete": (
        "Cannot read the formula: it stops short after “{place}”.",
        "无法识别公式：“{place}”之后不完整。",
    ),
    "undeclared": (
        "Cannot read “{place}”: {name} is not declared.",
        "无法识别“{place}”：{name} 未经声明。",
    ),
    "ambiguous": (
        "Cannot read “{place}”: it has more than one meaning. Add brackets.",
        "无法识别“{place}”：此处有歧义，请加括号。",
    ),
    "no_relation": (
        "“{place}” states nothing: it needs a relation such as = or ≤.",
        "“{place}”不是命题：缺少 = 或 ≤ 等关系符号。",
    ),
    "too_large": ("The formula is too large to evaluate.", "公式规模过大，无法计算。"),
    "mismatch": (
        "The shapes in “{place}” differ: {left} against {right}.",
        "“{place}”中的维数不一致：{left} 与 {right}。",
    ),
    "product": (
        "In “{place}”, {left} cannot be multiplied by {right}.",
        "“{place}”中，{left} 与 {right} 不能相乘。",
    ),
    "not_square": (
        "“{place}” needs a square matrix, not {shape}.",
        "“{place}”要求方阵，实际为 {shape}。",
    ),
    "not_scalar": (
        "“{place}” needs a scalar, not {shape}.",
        "“{place}”要求标量，实际为 {shape}。",
    ),
    "not_vector": (
        "“{place}” needs a vector, not {shape}.",
        "“{place}”要求向量，实际为 {shape}。",
    ),
    "denominator": (
        "“{place}” divides by a {shape} matrix. Multiply by an inverse instead.",
        "“{place}”的分母是 {shape} 矩阵，请改为乘以逆矩阵。",
    ),
    "order": (
        "“{place}” compares {shape} matrices. Their order is written \\preceq or \\succeq.",
        "“{place}”比较的是 {shape} 矩阵，矩阵的大小关系应写作 \\preceq 或 \\succeq。",
    ),
    "unknown_size": (
        "The size of “{place}” does not follow from its context. "
        "Write I_n or 0_{{n \\times m}}, or 1 for a scalar.",
        "无法由上下文确定“{place}”的维数，请写作 I_n 或 0_{{n \\times m}}；标量请写 1。",
    ),
    "arguments": (
        "“{place}” needs {count} argument(s).",
        "“{place}”应有 {count} 个自变量。",
    ),
    "variable": (
        "“{place}” needs one declared symbol as its variable.",
        "“{place}”的变量应是一个已声明的符号。",
    ),
    "not_family": (
        "“{place}” does not vary with {index}: declare it with “for {index} = 1..N”.",
        "“{place}”不随 {index} 变化，声明时应加上“for {index} = 1..N”。",
    ),
    "index": (
        "“{place}” has no member number {index}.",
        "“{place}”的下标 {index} 超出范围。",
    ),
    "singular": (
        "“{place}” inverts a singular matrix or divides by zero (sizes: {sizes}).",
        "“{place}”对奇异矩阵求逆或除以零（维数：{sizes}）。",
    ),
    "undefined": (
        "“{place}” has no finite real value on the numbers drawn (sizes: {sizes}).",
        "对所取的数值，“{place}”没有有限的实数值（维数：{sizes}）。",
    ),
    "false": (
        "“{place}” is false (sizes: {sizes}).\nLeft:\n{left}\nRight:\n{right}\nGap: {gap}",
        "“{place}”不成立（维数：{sizes}）。\n左边：\n{left}\n右边：\n{right}\n差距：{gap}",
    ),
    "asymmetric": (
        "“{place}” is false: the matrix order needs symmetric sides (sizes: {sizes}).\n"
        "Left:\n{left}\nRight:\n{right}",
        "“{place}”不成立：比较大小的矩阵必须对称（维数：{sizes}）。\n"
        "左边：\n{left}\n右边：\n{right}",
    ),
    "declaration": (
        "Cannot read the declaration “{place}”. "
        "Write “name: kind(sizes)”, “name = formula” or a constraint such as “N > n”.",
        "无法识别声明“{place}”，应写作“名称: 类型(维数)”、“名称 = 公式”或“N > n”这样的约束。",
    ),
    "kind": (
        "Cannot read “{place}”. The forms are: {forms}.",
        "无法识别“{place}”，可用的写法有：{forms}。",
    ),
    "name": ("“{place}” cannot serve as a name.", "“{place}”不能用作名称。"),
    "duplicate": ("{name} is declared twice.", "{name} 重复声明。"),
    "too_early": (
        "“{place}” is used before it is defined. A recursion needs its first member declared.",
        "“{place}”在定义之前就被使用；递推式须先声明初值。",
    ),
    "parameter": (
        "The shape of the argument {name} does not follow from the formula. Declare it.",
        "无法由公式确定自变量 {name} 的维数，请先声明。",
    ),
    "impossible": (
        "No small sizes satisfy all the constraints.",
        "找不到同时满足全部约束的较小维数。",
    ),
}

DESCRIPTIONS = {
    "matrix": ("any matrix", "任意矩阵"),
    "deficient": ("a matrix of the given rank", "给定秩的矩阵"),
    "vector": ("any vector", "任意向量"),
    "scalar": ("scalar", "标量"),
    "integer": ("integer", "整数"),
    "positive": ("positive definite", "正定"),
    "semidefinite": ("positive semidefinite", "半正定"),
    "symmetric": ("symmetric", "对称"),
    "invertible": ("invertible", "可逆"),
    "stable": ("eigenvalues inside the unit circle", "特征值在单位圆内"),
    "orthogonal": ("orthogonal", "正交"),
    "orthonormal": ("orthonormal columns", "各列标准正交"),
    "upper": ("upper triangular, invertible", "上三角，可逆"),
    "lower": ("lower triangular, invertible", "下三角，可逆"),
    "diagonal": ("diagonal, positive", "对角，对角元为正"),
    "qr": ("QR factors", "QR 分解"),
    "fullqr": ("full QR factors", "完全 QR 分解"),
    "svd": ("thin singular value decomposition", "紧奇异值分解"),
    "fullsvd": ("full singular value decomposition", "完全奇异值分解"),
    "eig": ("eigenvectors and eigenvalues", "特征分解"),
    "chol": ("Cholesky factor", "Cholesky 分解"),
    "columns": ("column blocks", "按列分块"),
    "rows": ("row blocks", "按行分块"),
    "definition": ("", ""),
    "constraint": ("", ""),
}


def choose(texts: tuple[str, str], lang: str) -> str:
    """Pick one language from a pair."""
    if lang not in ("en", "zh"):
        raise ValueError(f"lang must be 'en' or 'zh', got {lang!r}")
    return texts[lang == "zh"]
