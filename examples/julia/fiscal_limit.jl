# A template for a solver in Julia. Replace `simulate`, and keep the rest, which needs no package.
# The model is that of ../external/fiscal_limit.py. From the top of the repository:
#   sovsmm estimate examples/external/spec.toml --set program.name=fiscal_limit.jl \
#     --allow-program 'julia examples/julia/fiscal_limit.jl'
using Random

function simulate(seed, paths, periods; response, limit, haircut, rate, rho, innovation_sd)
    if response <= rate
        return (error="invalid_parameters", message="debt explodes unless response exceeds rate")
    end
    draws = Xoshiro(seed)
    outputs, debts, spreads, standing = (zeros(paths, periods) for _ in 1:4)
    for path in 1:paths
        log_income, debt, risk = 0.0, 1.0, 0.0
        for t in 1:periods
            # Take the same draws in every period, whatever happens, so that nearby parameters meet the same shocks.
            shock, luck = randn(draws), rand(draws)
            log_income = rho * log_income + innovation_sd * shock
            income = exp(log_income)
            if luck < risk
                standing[path, t], debt = 1, debt * (1 - haircut)
            end
            risk = min(0.5, exp(5 * (debt / income - limit)))
            price = (1 - haircut * risk) / (1 + rate)

            outputs[path, t] = 100 * log_income
            debts[path, t] = 100 * debt / income
            spreads[path, t] = 100 * (price^-4 - (1 + rate)^4)
            debt = (debt - response * (debt - 0.8) - 0.3 * (income - 1)) / price
        end
    end
    return (series=(output=outputs, debt=debts, spread=spreads), standing=standing)
end

json(x::Real) = string(x)
json(x::AbstractString) = "\"" * escape_string(x) * "\""
json(x::AbstractVector) = "[" * join(json.(x), ",") * "]"
json(x::AbstractMatrix) = json(collect(eachrow(x)))
json(x::NamedTuple) = "{" * join(("\"$key\":" * json(value) for (key, value) in pairs(x)), ",") * "}"

# A request has no spaces between its parts, so patterns find them. To read settings too, use a JSON package.
for line in eachline(stdin)
    whole(key) = parse(Int, match(Regex("\"$key\":(\\d+)"), line)[1])
    listed = match(r"\"parameters\":\{(.*?)\}", line)[1]
    parameters = (Symbol(m[1]) => parse(Float64, m[2]) for m in eachmatch(r"\"(\w+)\":([^,]+)", listed))
    answer = simulate(whole("seed"), whole("paths"), whole("periods"); parameters...)
    println(json((id=whole("id"), answer...)))
    flush(stdout)
end
