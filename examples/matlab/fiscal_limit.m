function fiscal_limit()
% A template for a solver in MATLAB or Octave. Keep this function, and replace simulate.
% The model is that of ../external/fiscal_limit.py. It is tested in Octave, and has not been run in MATLAB.
% From the top of the repository:
%   sovsmm estimate examples/external/spec.toml --set program.name=fiscal_limit \
%     --allow-program 'octave -q --path examples/matlab --eval fiscal_limit'
% For MATLAB, on Linux or macOS, the command is 'matlab -sd examples/matlab -batch fiscal_limit'.
    requests = fopen('/dev/stdin', 'r');
    line = '';
    % Octave's fgetl would wait for the character after the line.
    while true
        character = fread(requests, 1, '*char');
        if isempty(character)
            return
        elseif character ~= newline
            line(end + 1) = character;
            continue
        end
        request = jsondecode(line);
        line = '';
        answer = simulate(request);
        answer.id = request.id;
        fprintf('%s\n', jsonencode(answer));
        if exist('OCTAVE_VERSION', 'builtin')
            fflush(stdout);
        end
    end
end

function answer = simulate(request)
    p = request.parameters;
    if p.response <= p.rate
        answer = struct('error', 'invalid_parameters', 'message', 'debt explodes unless response exceeds rate');
        return
    end
    % Take all the draws first, so that nearby parameters meet the same shocks. A row is a path.
    rng(request.seed, 'twister');
    shock = randn(request.paths, request.periods);
    luck = rand(request.paths, request.periods);
    [outputs, debts, spreads, standing] = deal(zeros(request.paths, request.periods));
    log_income = 0;
    debt = 1;
    risk = 0;
    for t = 1:request.periods
        log_income = p.rho * log_income + p.innovation_sd * shock(:, t);
        income = exp(log_income);
        standing(:, t) = luck(:, t) < risk;
        debt = debt .* (1 - p.haircut * standing(:, t));
        risk = min(0.5, exp(5 * (debt ./ income - p.limit)));
        price = (1 - p.haircut * risk) / (1 + p.rate);

        outputs(:, t) = 100 * log_income;
        debts(:, t) = 100 * debt ./ income;
        spreads(:, t) = 100 * (price .^ -4 - (1 + p.rate) ^ 4);
        debt = (debt - p.response * (debt - 0.8) - 0.3 * (income - 1)) ./ price;
    end
    answer.series = struct('output', outputs, 'debt', debts, 'spread', spreads);
    answer.standing = standing;
end
