# Generated from src/api by "npm run generate".
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: depasscalers.depas.io
spec:
  group: depas.io
  scope: Namespaced
  names:
    kind: DepasScaler
    listKind: DepasScalerList
    plural: depasscalers
    singular: depasscaler
    shortNames:
      - depas
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Target
          type: string
          jsonPath: .spec.scaleTargetRef.name
        - name: Load/Desired
          type: string
          jsonPath: .status.loadSummary
        - name: Replicas
          type: integer
          jsonPath: .status.currentReplicas
        - name: Min
          type: integer
          jsonPath: .*['schedule.minReplicas','minReplicas']
        - name: Max
          type: integer
          jsonPath: .*['schedule.maxReplicas','maxReplicas']
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Checked
          type: date
          jsonPath: .status.lastCheckTime
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Serving
          type: integer
          jsonPath: .status.pods.serving
          priority: 1
        - name: Load
          type: number
          jsonPath: .status.load
          priority: 1
        - name: Desired
          type: number
          jsonPath: .*['budget.desiredLoad','desiredLoad']
          priority: 1
        - name: Delta
          type: number
          jsonPath: .status.delta
          priority: 1
        - name: Source
          type: string
          jsonPath: .status.deltaSource
          priority: 1
        - name: Last-Scale
          type: date
          jsonPath: .status.lastScaleTime
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              properties:
                scaleTargetRef:
                  type: object
                  properties:
                    apiVersion:
                      default: apps/v1
                      description: The target's group and version.
                      type: string
                      maxLength: 317
                      x-kubernetes-validations:
                        - rule: self.matches('^(([a-z0-9][a-z0-9.-]*)?/)?[a-z][a-z0-9]*$')
                          message: write a group and version, such as apps/v1
                    kind:
                      default: Deployment
                      description: The target's kind.
                      type: string
                      minLength: 1
                      maxLength: 63
                    name:
                      type: string
                      minLength: 1
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: '!(self in [''.'', ''..'']) && !self.contains(''/'') && !self.contains(''%'')'
                          message: write only the target's name, with no "/" or "%"
                      description: The target's name.
                  required:
                    - name
                  description: >-
                    What to scale: a Deployment, StatefulSet, ReplicaSet or anything else with /scale, in this
                    namespace.
                minReplicas:
                  default: 1
                  description: The fewest replicas. 0 needs an Object, External or Prometheus metric, which can wake the fleet.
                  type: integer
                  minimum: 0
                  maximum: 1000000
                maxReplicas:
                  type: integer
                  minimum: 1
                  maximum: 1000000
                  description: The most replicas.
                schedules:
                  description: >-
                    Time windows that replace minReplicas, maxReplicas or both while they are open. Among open windows
                    the highest minimum and the highest maximum win, and a minimum beats a maximum.
                  maxItems: 64
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        minLength: 1
                        maxLength: 63
                        description: What the status calls this window.
                      days:
                        description: The days on which it opens. By default all.
                        minItems: 1
                        maxItems: 7
                        type: array
                        items:
                          type: string
                          enum:
                            - Mon
                            - Tue
                            - Wed
                            - Thu
                            - Fri
                            - Sat
                            - Sun
                      start:
                        description: When it opens, such as "08:00".
                        type: string
                        maxLength: 16
                        x-kubernetes-validations:
                          - rule: self.matches('^([01][0-9]|2[0-3]):[0-5][0-9]$')
                            message: write a time from "00:00" to "23:59", such as "08:00"
                      end:
                        description: When it closes. An end at or before start is on the next day.
                        type: string
                        maxLength: 16
                        x-kubernetes-validations:
                          - rule: self.matches('^([01][0-9]|2[0-3]):[0-5][0-9]$')
                            message: write a time from "00:00" to "23:59", such as "08:00"
                      timeZone:
                        description: The IANA zone of days, start and end, such as Europe/Berlin. By default UTC.
                        type: string
                        maxLength: 64
                      from:
                        description: When a window that opens only once does so, such as 2027-11-26T07:00:00Z.
                        type: string
                        maxLength: 40
                        format: date-time
                      until:
                        description: When that window closes.
                        type: string
                        maxLength: 40
                        format: date-time
                      minReplicas:
                        description: The fewest replicas while it is open.
                        type: integer
                        minimum: 0
                        maximum: 1000000
                      maxReplicas:
                        description: The most replicas while it is open. 0 turns the target off.
                        type: integer
                        minimum: 0
                        maximum: 1000000
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: >-
                          has(self.from) ? has(self.until) && !(has(self.start) || has(self.end) || has(self.days) ||
                          has(self.timeZone)) : has(self.start) && has(self.end) && !has(self.until)
                        message: write either start and end, with any days and timeZone, or only from and until
                      - rule: '!has(self.from) || !has(self.until) || self.from < self.until'
                        message: write an until that is later than from
                        fieldPath: .until
                      - rule: has(self.minReplicas) || has(self.maxReplicas)
                        message: 'this window sets nothing: write minReplicas, maxReplicas or both'
                      - rule: '!has(self.minReplicas) || !has(self.maxReplicas) || self.minReplicas <= self.maxReplicas'
                        message: write a minReplicas that is at most maxReplicas
                        fieldPath: .minReplicas
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                adoptZero:
                  description: >-
                    True: a scaler that can reach 0, by minReplicas or by a window, wakes the target from any 0. By
                    default it wakes only from a 0 that it set.
                  type: boolean
                desiredLoad:
                  default: 0.7
                  description: >-
                    L0, the average load to aim for, as a fraction of one pod's capacity: 0.7 is 70%. Above 1 suits
                    burstable pods. Under 10.
                  type: number
                  x-kubernetes-validations:
                    - rule: self > 0.0 && self < 10.0
                      message: 'desiredLoad is a fraction of one pod''s capacity, above 0 and under 10: for 70% write 0.7'
                      messageExpression: >-
                        self >= 10.0 && self < 1000.0 ? 'desiredLoad is a fraction, not a percentage: for %s%% write
                        %s'.format([self, self / 100.0]) : ''
                budget:
                  description: >-
                    Finds the desired load by itself, by time of day, for the metrics that have none of their own.
                    desiredLoad governs for the first 3 hours, and gives way in the next 9. Not for a queue's backlog.
                  type: object
                  properties:
                    maxUnserved:
                      type: number
                      x-kubernetes-validations:
                        - rule: self > 0.0 && self < 1.0
                          message: 'maxUnserved is a fraction above 0 and under 1: for 0.2% write 0.002'
                      description: 'The share of the work that may arrive above maxLoad: 0.002 is 0.2%.'
                    maxLoad:
                      default: 0.8
                      description: >-
                        The highest load at which a pod still serves well. At most 80% of the highest load that a pod
                        can show under its limit.
                      type: number
                      x-kubernetes-validations:
                        - rule: self > 0.0 && self < 10.0
                          message: 'maxLoad is a fraction of one pod''s capacity, above 0 and under 10: for 80% write 0.8'
                    startupSeconds:
                      description: From ordering a pod to its being Ready. By default it is measured from the target's pods.
                      type: integer
                      minimum: 0
                      maximum: 1800
                  required:
                    - maxUnserved
                correctnessProbability:
                  default: 0.99
                  description: >-
                    P0, the least probability with which one cycle must bring the load into the band. A higher one
                    widens the band.
                  type: number
                  x-kubernetes-validations:
                    - rule: self > 0.0 && self < 1.0
                      message: 'correctnessProbability is a fraction above 0 and under 1: for 99% write 0.99'
                band:
                  description: >-
                    Nothing changes while the load is within δ of desiredLoad. δ is tuned from correctnessProbability
                    and the replica count, and narrows as the fleet grows. All values are in units of load.
                  default: {}
                  type: object
                  properties:
                    delta:
                      description: A fixed δ, in place of the tuned one.
                      type: number
                      x-kubernetes-validations:
                        - rule: self > 0.0
                          message: write a half-width above 0, in units of load, such as 0.05
                    minDelta:
                      description: The least δ. Raise it if noise in the load moves a large fleet too often.
                      type: number
                      x-kubernetes-validations:
                        - rule: self > 0.0
                          message: write a half-width above 0, in units of load, such as 0.05
                    maxDelta:
                      description: >-
                        The greatest δ, and the δ of a fleet too small for the tuner. By default a tenth of desiredLoad,
                        the HPA's tolerance; that default does not cap a tuned δ with Independent draws.
                      type: number
                      x-kubernetes-validations:
                        - rule: self > 0.0
                          message: write a half-width above 0, in units of load, such as 0.05
                  x-kubernetes-validations:
                    - rule: '!has(self.delta) || !(has(self.minDelta) || has(self.maxDelta))'
                      message: write either delta, for a fixed band, or minDelta and maxDelta, to bound the tuned one
                    - rule: '!has(self.minDelta) || !has(self.maxDelta) || self.minDelta <= self.maxDelta'
                      message: write a minDelta that is at most maxDelta
                      fieldPath: .minDelta
                draws:
                  default: Auto
                  description: >-
                    How the pods decide outside the band. Independent: each tosses its own coin. Coordinated: each has
                    the same chance, but the total is pinned to within one pod. Auto: independent wherever that meets
                    correctnessProbability, else coordinated.
                  type: string
                  enum:
                    - Auto
                    - Independent
                    - Coordinated
                headroom:
                  description: >-
                    Auto adds spare pods to the demand, sized from how sharply it rose in the last hour or so, and the
                    status's load includes them. Prefer a budget, which replaces it and needs no tuned desiredLoad. By
                    default None.
                  type: string
                  enum:
                    - None
                    - Auto
                periodSeconds:
                  default: 15
                  description: The time between cycles.
                  type: integer
                  minimum: 1
                  maximum: 86400
                warmUpSeconds:
                  default: 0
                  description: >-
                    For this long after it becomes Ready, a pod counts towards growth with at most the other pods' mean
                    load.
                  type: integer
                  minimum: 0
                  maximum: 86400
                maxSampleAgeSeconds:
                  default: 180
                  description: An older sample counts as missing.
                  type: integer
                  minimum: 1
                  maximum: 86400
                victims:
                  default: Idlest
                  description: >-
                    Which pods of a Deployment or ReplicaSet go in a shrink, as best effort. Idlest: those with the
                    least load. Drawn: those whose draw came up. Any: Kubernetes chooses, and no pod is written to.
                  type: string
                  enum:
                    - Idlest
                    - Drawn
                    - Any
                paused:
                  default: false
                  description: Keep measuring, and change nothing.
                  type: boolean
                dryRun:
                  default: false
                  description: Decide and record the decisions in the status, and change nothing. Works beside a live HPA.
                  type: boolean
                seed:
                  description: Makes the draws repeatable.
                  type: integer
                  minimum: 0
                  maximum: 4294967295
                fallback:
                  description: Grows the fleet while metrics are failing. It never lowers the count.
                  type: object
                  properties:
                    afterSeconds:
                      default: 60
                      description: How long the failure must have lasted.
                      type: integer
                      minimum: 0
                      maximum: 86400
                    replicas:
                      type: integer
                      minimum: 1
                      maximum: 1000000
                      description: The count to grow to, within maxReplicas.
                    when:
                      description: Whether one failing metric is enough. By default AllMetricsFail.
                      type: string
                      enum:
                        - AllMetricsFail
                        - AnyMetricFails
                  required:
                    - replicas
                behavior:
                  description: Stabilization and rate limits, in the HPA's shape.
                  default: {}
                  type: object
                  properties:
                    scaleUp:
                      description: Rules for growing.
                      default: {}
                      type: object
                      properties:
                        stabilizationWindowSeconds:
                          default: 0
                          description: Growth follows the lowest demand of this much observed time.
                          type: integer
                          minimum: 0
                          maximum: 3600
                        tolerance:
                          description: >-
                            How far the load may be above the desired load with no growth, as a share of it: "0.05" or
                            50m is 5%. A fraction needs its quotes. By default the band decides.
                          anyOf:
                            - type: integer
                            - type: string
                          x-kubernetes-int-or-string: true
                          x-kubernetes-validations:
                            - rule: 'type(self) in [int] ? self >= 0 : !quantity(self).isLessThan(quantity(''0''))'
                              message: >-
                                tolerance is a share of the desired load: write a quantity of 0 or more, such as "0.05"
                                for 5%
                          maxLength: 64
                        selectPolicy:
                          default: Max
                          description: >-
                            Max follows the policy that allows the most change and Min the least. Disabled forbids this
                            direction.
                          type: string
                          enum:
                            - Max
                            - Min
                            - Disabled
                        policies:
                          description: Limits on the rate of change. Without any, there is no limit.
                          maxItems: 20
                          type: array
                          items:
                            type: object
                            properties:
                              type:
                                type: string
                                enum:
                                  - Pods
                                  - Percent
                                description: Whether `value` is a number of pods or a percentage of the fleet.
                              value:
                                type: integer
                                minimum: 1
                                maximum: 2147483647
                                description: The most change allowed within the period.
                              periodSeconds:
                                type: integer
                                minimum: 1
                                maximum: 1800
                                description: The period that the limit covers.
                            required:
                              - type
                              - value
                              - periodSeconds
                    scaleDown:
                      description: Rules for shrinking.
                      default: {}
                      type: object
                      properties:
                        stabilizationWindowSeconds:
                          default: 300
                          description: >-
                            Shrinking follows the highest demand of this much observed time. A restart begins the window
                            anew.
                          type: integer
                          minimum: 0
                          maximum: 3600
                        tolerance:
                          description: >-
                            How far the load may be below the desired load with no shrink, as a share of it: "0.05" or
                            50m is 5%. A fraction needs its quotes. By default the band decides.
                          anyOf:
                            - type: integer
                            - type: string
                          x-kubernetes-int-or-string: true
                          x-kubernetes-validations:
                            - rule: 'type(self) in [int] ? self >= 0 : !quantity(self).isLessThan(quantity(''0''))'
                              message: >-
                                tolerance is a share of the desired load: write a quantity of 0 or more, such as "0.05"
                                for 5%
                          maxLength: 64
                        selectPolicy:
                          default: Max
                          description: >-
                            Max follows the policy that allows the most change and Min the least. Disabled forbids this
                            direction.
                          type: string
                          enum:
                            - Max
                            - Min
                            - Disabled
                        policies:
                          description: Limits on the rate of change. Without any, there is no limit.
                          maxItems: 20
                          type: array
                          items:
                            type: object
                            properties:
                              type:
                                type: string
                                enum:
                                  - Pods
                                  - Percent
                                description: Whether `value` is a number of pods or a percentage of the fleet.
                              value:
                                type: integer
                                minimum: 1
                                maximum: 2147483647
                                description: The most change allowed within the period.
                              periodSeconds:
                                type: integer
                                minimum: 1
                                maximum: 1800
                                description: The period that the limit covers.
                            required:
                              - type
                              - value
                              - periodSeconds
                metrics:
                  description: What to measure. The metric that asks for the most pods governs. While one fails, nothing shrinks.
                  default:
                    - type: Resource
                      resource:
                        name: cpu
                  minItems: 1
                  maxItems: 16
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        enum:
                          - Resource
                          - Pods
                          - Object
                          - External
                          - Prometheus
                          - Scrape
                        description: Where the metric comes from. Fill in the field of the same name.
                      desiredLoad:
                        description: This metric's own desired load; by default, the scaler's.
                        type: number
                        x-kubernetes-validations:
                          - rule: self > 0.0 && self < 10.0
                            message: 'desiredLoad is a fraction of one pod''s capacity, above 0 and under 10: for 70% write 0.7'
                            messageExpression: >-
                              self >= 10.0 && self < 1000.0 ? 'desiredLoad is a fraction, not a percentage: for %s%%
                              write %s'.format([self, self / 100.0]) : ''
                      idleLoad:
                        description: >-
                          For going to 0 and waking from it, this much work or less counts as none. It is the whole
                          fleet's work, in units of one pod's capacity. By default 0.
                        type: number
                        minimum: 0
                      resource:
                        description: CPU or memory of each pod, from metrics.k8s.io.
                        type: object
                        properties:
                          name:
                            type: string
                            enum:
                              - cpu
                              - memory
                            description: The resource to measure.
                          container:
                            description: Measure this container only, not the whole pod.
                            type: string
                            minLength: 1
                            maxLength: 63
                          capacity:
                            description: >-
                              The usage that counts as a load of 1; by default, the request. A quantity: 50, "0.5", 500m
                              or 2Gi. A fraction needs its quotes.
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            maxLength: 64
                        required:
                          - name
                      pods:
                        description: A metric of each pod, from custom.metrics.k8s.io.
                        type: object
                        properties:
                          metric:
                            type: object
                            properties:
                              name:
                                type: string
                                minLength: 1
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: '!(self in [''.'', ''..'']) && !self.contains(''/'') && !self.contains(''%'')'
                                    message: write only the metric's name, with no "/" or "%"
                                description: The metric's name, as the metrics adapter serves it.
                              selector:
                                description: Narrows the metric by its own labels, not by the pods'.
                                type: object
                                properties:
                                  matchLabels:
                                    description: Labels that a series must have.
                                    type: object
                                    additionalProperties:
                                      type: string
                                      maxLength: 253
                                  matchExpressions:
                                    description: Tests that its labels must pass.
                                    maxItems: 20
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 317
                                          description: The label's name.
                                        operator:
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                          description: How the label is compared.
                                        values:
                                          description: The values, for In and NotIn.
                                          maxItems: 100
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: >-
                                            (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values)
                                            > 0)
                                          message: >-
                                            write at least one value with In and NotIn, and none with Exists and
                                            DoesNotExist
                            required:
                              - name
                            description: Which metric to read.
                          capacity:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            description: >-
                              The amount of the metric that one pod can handle. A quantity: 50, "0.5", 500m or 2Gi. A
                              fraction needs its quotes.
                            maxLength: 64
                        required:
                          - metric
                          - capacity
                      object:
                        description: A metric of one object, such as an Ingress, from custom.metrics.k8s.io.
                        type: object
                        properties:
                          describedObject:
                            type: object
                            properties:
                              apiVersion:
                                default: v1
                                description: The object's group and version.
                                type: string
                                maxLength: 317
                                x-kubernetes-validations:
                                  - rule: self.matches('^(([a-z0-9][a-z0-9.-]*)?/)?[a-z][a-z0-9]*$')
                                    message: write a group and version, such as apps/v1
                              kind:
                                type: string
                                minLength: 1
                                maxLength: 63
                                description: The object's kind.
                              name:
                                type: string
                                minLength: 1
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: '!(self in [''.'', ''..'']) && !self.contains(''/'') && !self.contains(''%'')'
                                    message: write only the object's name, with no "/" or "%"
                                description: The object's name.
                            required:
                              - kind
                              - name
                            description: The object that the metric describes, in the scaler's namespace.
                          metric:
                            type: object
                            properties:
                              name:
                                type: string
                                minLength: 1
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: '!(self in [''.'', ''..'']) && !self.contains(''/'') && !self.contains(''%'')'
                                    message: write only the metric's name, with no "/" or "%"
                                description: The metric's name, as the metrics adapter serves it.
                              selector:
                                description: Narrows the metric by its own labels, not by the pods'.
                                type: object
                                properties:
                                  matchLabels:
                                    description: Labels that a series must have.
                                    type: object
                                    additionalProperties:
                                      type: string
                                      maxLength: 253
                                  matchExpressions:
                                    description: Tests that its labels must pass.
                                    maxItems: 20
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 317
                                          description: The label's name.
                                        operator:
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                          description: How the label is compared.
                                        values:
                                          description: The values, for In and NotIn.
                                          maxItems: 100
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: >-
                                            (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values)
                                            > 0)
                                          message: >-
                                            write at least one value with In and NotIn, and none with Exists and
                                            DoesNotExist
                            required:
                              - name
                            description: Which metric to read.
                          capacity:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            description: >-
                              The amount of the metric that one pod can handle. A quantity: 50, "0.5", 500m or 2Gi. A
                              fraction needs its quotes.
                            maxLength: 64
                          valueIs:
                            default: Total
                            description: >-
                              Total: the value is the whole fleet's, like a queue's length. PerPod: it is already an
                              average, as with the HPA's `type: Value`.
                            type: string
                            enum:
                              - Total
                              - PerPod
                        required:
                          - describedObject
                          - metric
                          - capacity
                      external:
                        description: A metric from outside the cluster, from external.metrics.k8s.io. Its series are summed.
                        type: object
                        properties:
                          metric:
                            type: object
                            properties:
                              name:
                                type: string
                                minLength: 1
                                maxLength: 253
                                x-kubernetes-validations:
                                  - rule: '!(self in [''.'', ''..'']) && !self.contains(''/'') && !self.contains(''%'')'
                                    message: write only the metric's name, with no "/" or "%"
                                description: The metric's name, as the metrics adapter serves it.
                              selector:
                                description: Narrows the metric by its own labels, not by the pods'.
                                type: object
                                properties:
                                  matchLabels:
                                    description: Labels that a series must have.
                                    type: object
                                    additionalProperties:
                                      type: string
                                      maxLength: 253
                                  matchExpressions:
                                    description: Tests that its labels must pass.
                                    maxItems: 20
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 317
                                          description: The label's name.
                                        operator:
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                          description: How the label is compared.
                                        values:
                                          description: The values, for In and NotIn.
                                          maxItems: 100
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: >-
                                            (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values)
                                            > 0)
                                          message: >-
                                            write at least one value with In and NotIn, and none with Exists and
                                            DoesNotExist
                            required:
                              - name
                            description: Which metric to read.
                          capacity:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            description: >-
                              The amount of the metric that one pod can handle. A quantity: 50, "0.5", 500m or 2Gi. A
                              fraction needs its quotes.
                            maxLength: 64
                          valueIs:
                            default: Total
                            description: >-
                              Total: the value is the whole fleet's, like a queue's length. PerPod: it is already an
                              average, as with the HPA's `type: Value`.
                            type: string
                            enum:
                              - Total
                              - PerPod
                        required:
                          - metric
                          - capacity
                      prometheus:
                        description: An instant query, sent straight to Prometheus.
                        type: object
                        properties:
                          source:
                            default: default
                            description: The name of a Prometheus that the operator's administrator has defined. Not a URL.
                            type: string
                            minLength: 1
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches('^[A-Za-z0-9][A-Za-z0-9_.-]*$')
                                message: >-
                                  write the name of a source that the operator's administrator has defined, such as
                                  default, and not a URL
                          query:
                            type: string
                            minLength: 1
                            maxLength: 8192
                            description: PromQL that gives exactly one series or a scalar.
                          capacity:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            description: >-
                              The amount of the metric that one pod can handle. A quantity: 50, "0.5", 500m or 2Gi. A
                              fraction needs its quotes.
                            maxLength: 64
                          valueIs:
                            default: Total
                            description: >-
                              Total: the value is the whole fleet's, like a queue's length. PerPod: it is already an
                              average, as with the HPA's `type: Value`.
                            type: string
                            enum:
                              - Total
                              - PerPod
                        required:
                          - query
                          - capacity
                      scrape:
                        description: >-
                          Prometheus or OpenMetrics text, read from the target's own pods. The operator needs
                          --scrape-pods.
                        type: object
                        properties:
                          port:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            description: The name or number of a TCP port that the pod declares.
                            maxLength: 15
                          path:
                            default: /metrics
                            description: The page to read, over plain HTTP.
                            type: string
                            maxLength: 1024
                            x-kubernetes-validations:
                              - rule: self.matches('^/([!-.0-~][!-~]*)?$')
                                message: write a path such as /metrics, with no host and no spaces
                          metric:
                            type: object
                            properties:
                              name:
                                type: string
                                minLength: 1
                                maxLength: 253
                                description: The series' name, as it stands in the page.
                              selector:
                                description: Narrows the metric by its own labels, not by the pods'.
                                type: object
                                properties:
                                  matchLabels:
                                    description: Labels that a series must have.
                                    type: object
                                    additionalProperties:
                                      type: string
                                      maxLength: 253
                                  matchExpressions:
                                    description: Tests that its labels must pass.
                                    maxItems: 20
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        key:
                                          type: string
                                          minLength: 1
                                          maxLength: 317
                                          description: The label's name.
                                        operator:
                                          type: string
                                          enum:
                                            - In
                                            - NotIn
                                            - Exists
                                            - DoesNotExist
                                          description: How the label is compared.
                                        values:
                                          description: The values, for In and NotIn.
                                          maxItems: 100
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 253
                                      required:
                                        - key
                                        - operator
                                      x-kubernetes-validations:
                                        - rule: >-
                                            (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values)
                                            > 0)
                                          message: >-
                                            write at least one value with In and NotIn, and none with Exists and
                                            DoesNotExist
                            required:
                              - name
                            description: Which series to read. Those that match are summed.
                          capacity:
                            anyOf:
                              - type: integer
                              - type: string
                            x-kubernetes-int-or-string: true
                            x-kubernetes-validations:
                              - rule: 'type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity(''0''))'
                                message: >-
                                  capacity is the amount that one pod can handle: write a quantity above 0, such as 50,
                                  "0.5", 500m or 2Gi
                            description: >-
                              The amount that one pod can handle; for a counter, per second. A quantity: 50, "0.5", 500m
                              or 2Gi. A fraction needs its quotes.
                            maxLength: 64
                          kind:
                            description: >-
                              By default, what the page's TYPE line says; without one, Counter if the name ends in
                              _total.
                            type: string
                            enum:
                              - Counter
                              - Gauge
                          windowSeconds:
                            default: 6
                            description: What a rate or a gauge is averaged over, but never less than one period.
                            type: integer
                            minimum: 1
                            maximum: 300
                          ifAbsent:
                            description: >-
                              Zero: a page of metrics that lacks the series reads 0. By default Missing: the pod has no
                              sample.
                            type: string
                            enum:
                              - Missing
                              - Zero
                          valueIs:
                            description: >-
                              Total: every pod reports the whole fleet's value, like a shared queue's length. By default
                              PerPod.
                            type: string
                            enum:
                              - PerPod
                              - Total
                        required:
                          - port
                          - metric
                          - capacity
                    required:
                      - type
                    x-kubernetes-validations:
                      - rule: (self.type == 'Resource') == has(self.resource)
                        message: '"type: Resource" and the field "resource" go together: write both or neither'
                      - rule: (self.type == 'Pods') == has(self.pods)
                        message: '"type: Pods" and the field "pods" go together: write both or neither'
                      - rule: (self.type == 'Object') == has(self.object)
                        message: '"type: Object" and the field "object" go together: write both or neither'
                      - rule: (self.type == 'External') == has(self.external)
                        message: '"type: External" and the field "external" go together: write both or neither'
                      - rule: (self.type == 'Prometheus') == has(self.prometheus)
                        message: '"type: Prometheus" and the field "prometheus" go together: write both or neither'
                      - rule: (self.type == 'Scrape') == has(self.scrape)
                        message: '"type: Scrape" and the field "scrape" go together: write both or neither'
              required:
                - scaleTargetRef
                - maxReplicas
              x-kubernetes-validations:
                - rule: '!has(self.maxReplicas) || self.minReplicas <= self.maxReplicas'
                  message: write a minReplicas that is at most maxReplicas
                  fieldPath: .minReplicas
                - rule: self.minReplicas > 0 || self.metrics.exists(m, m.type in ['Object', 'External', 'Prometheus'])
                  message: 'with no pods there is nothing to measure: add an Object, External or Prometheus metric, or write 1'
                  fieldPath: .minReplicas
                - rule: >-
                    !has(self.schedules) || self.metrics.exists(m, m.type in ['Object', 'External', 'Prometheus']) ||
                    self.schedules.all(w, !has(w.minReplicas) || w.minReplicas > 0 || (has(w.maxReplicas) &&
                    w.maxReplicas == 0))
                  message: >-
                    no metric could wake the target in a window with minReplicas 0: add an Object, External or
                    Prometheus metric, or turn the target off with maxReplicas 0
                  fieldPath: .schedules
                - rule: '!has(self.band.delta) || self.band.delta < self.desiredLoad'
                  message: write a delta under desiredLoad; it is in units of load, so 5 points are 0.05
                  fieldPath: .band.delta
                - rule: '!has(self.band.minDelta) || self.band.minDelta < self.desiredLoad'
                  message: write a minDelta under desiredLoad; it is in units of load, so 5 points are 0.05
                  fieldPath: .band.minDelta
                - rule: '!has(self.band.maxDelta) || self.band.maxDelta < self.desiredLoad'
                  message: write a maxDelta under desiredLoad; it is in units of load, so 5 points are 0.05
                  fieldPath: .band.maxDelta
              description: What to scale and how. Only scaleTargetRef.name and maxReplicas are required.
            status:
              description: What the last cycle saw and did. Small moves of the load may take up to a minute to show.
              default:
                observedGeneration: -1
              type: object
              properties:
                observedGeneration:
                  default: -1
                  description: The generation that this status describes; -1 before the first cycle.
                  type: integer
                lastCheckTime:
                  description: When the cycle ran that this status describes. A running operator renews it about once a minute.
                  type: string
                  format: date-time
                targetUID:
                  description: The target that this status describes. A new target starts afresh.
                  type: string
                currentReplicas:
                  description: The target's spec.replicas when the cycle began.
                  type: integer
                proposedReplicas:
                  description: The count that the cycle wanted, before limits.
                  type: integer
                desiredReplicas:
                  description: The count that the cycle set, or in a dry run would have set.
                  type: integer
                pods:
                  description: The target's pods, without those that are terminating or finished.
                  type: object
                  properties:
                    serving:
                      type: integer
                      description: Running and Ready.
                    starting:
                      type: integer
                      description: Not yet Ready.
                    failing:
                      type: integer
                      description: Once Ready, and no longer.
                  required:
                    - serving
                    - starting
                    - failing
                load:
                  description: >-
                    The load of the metric that asks for the most pods, on the scale of spec.desiredLoad or
                    budget.desiredLoad. It reads low while new pods have no sample.
                  type: number
                loadSummary:
                  description: 'The load and the desired load as `kubectl get` shows them: 91%/70%.'
                  type: string
                delta:
                  description: δ, the band's half-width.
                  type: number
                tolerance:
                  description: What takes the place of delta on a side for which spec.behavior sets a tolerance.
                  type: object
                  properties:
                    up:
                      description: Above the desired load, as a share of it.
                      type: number
                    down:
                      description: Below it.
                      type: number
                deltaSource:
                  description: 'Where δ came from: Chernoff, MaxDelta, MinDelta, Fixed or Budget.'
                  type: string
                chernoffDelta:
                  description: The tuner's δ. Absent for a fleet too small to have one.
                  type: number
                metrics:
                  description: Each metric's load, or why it has none.
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        description: The metric's type.
                      name:
                        type: string
                        description: The metric's name, or the start of its query.
                      load:
                        description: Its work over the replica count, as a fraction of one pod's capacity.
                        type: number
                      desiredLoad:
                        description: The load that it aims for.
                        type: number
                      value:
                        description: What it reads, in its own units. CPU is in cores, and memory in bytes.
                        type: number
                      valueIs:
                        description: Whether `value` is the fleet's Total, or a mean PerPod.
                        type: string
                      capacity:
                        description: What one pod can handle, in the same units.
                        type: number
                      uneven:
                        description: Present while some pods are overloaded, and far busier than the rest.
                        type: object
                        properties:
                          busyPods:
                            type: integer
                            description: How many pods are busy.
                          busyLoad:
                            type: number
                            description: Their mean load.
                          otherPods:
                            type: integer
                            description: How many are not.
                          otherLoad:
                            type: number
                            description: Their mean load.
                        required:
                          - busyPods
                          - busyLoad
                          - otherPods
                          - otherLoad
                      podsSampled:
                        description: The pods that the load was estimated from, if not all were read.
                        type: integer
                      podsWithoutSample:
                        description: Pods with no usable sample, if any.
                        type: integer
                      reason:
                        description: Why it has no load, in one word.
                        type: string
                      message:
                        description: Why it has no load, or why some pods could not be read, and what to do.
                        type: string
                    required:
                      - type
                      - name
                budget:
                  description: How spec.budget is doing.
                  type: object
                  properties:
                    phase:
                      type: string
                      description: >-
                        Learning or Blind: spec.desiredLoad governs. ChangingOver: it gives way. Active: the budget
                        governs.
                    desiredLoad:
                      type: number
                      description: The target in force.
                    sparePods:
                      type: integer
                      description: The pods that the target asks for, less those that the work needs at maxLoad.
                    unservedShare:
                      description: >-
                        The share of the work that was seen above maxLoad, in about the last week. Compare it with
                        maxUnserved.
                      type: number
                    observedHours:
                      type: number
                      description: The time that it has learnt from, up to a week.
                    startupSeconds:
                      type: integer
                      description: The start-up time in use.
                    record:
                      description: What it has learnt, for the next leader. Do not edit it.
                      type: string
                  required:
                    - phase
                    - desiredLoad
                    - sparePods
                    - observedHours
                    - startupSeconds
                schedule:
                  description: What spec.schedules asks for now, and next.
                  type: object
                  properties:
                    open:
                      type: array
                      items:
                        type: string
                      description: The names of the open windows.
                    minReplicas:
                      type: integer
                      description: The minimum in force.
                    maxReplicas:
                      type: integer
                      description: The maximum in force.
                    next:
                      description: The next change, if there will be one.
                      type: object
                      properties:
                        open:
                          type: array
                          items:
                            type: string
                          description: The names of the open windows.
                        minReplicas:
                          type: integer
                          description: The minimum in force.
                        maxReplicas:
                          type: integer
                          description: The maximum in force.
                        time:
                          type: string
                          format: date-time
                          description: When a window next opens or closes.
                      required:
                        - open
                        - minReplicas
                        - maxReplicas
                        - time
                  required:
                    - open
                    - minReplicas
                    - maxReplicas
                lastScaleTime:
                  description: When the scaler last changed the count.
                  type: string
                  format: date-time
                decisions:
                  description: The last 10 decisions that changed the count, or would have in a dry run. Newest first.
                  type: array
                  items:
                    type: object
                    properties:
                      time:
                        type: string
                        format: date-time
                        description: When it was made.
                      from:
                        type: integer
                        description: The count before.
                      to:
                        type: integer
                        description: The count after.
                      cause:
                        description: >-
                          Draw (the load left the band), Clamp (the count was outside min and max), Fallback, Wake or
                          Sleep.
                        type: string
                      load:
                        description: The load that was acted on, after stabilization.
                        type: number
                      desiredLoad:
                        description: The desired load at the time.
                        type: number
                      delta:
                        description: Half of the band's width at the time.
                        type: number
                      tolerance:
                        description: What takes the place of delta on a side for which spec.behavior sets a tolerance.
                        type: object
                        properties:
                          up:
                            description: Above the desired load, as a share of it.
                            type: number
                          down:
                            description: Below it.
                            type: number
                      addedByEachPod:
                        description: In a large growth, the pods that each pod added for certain.
                        type: integer
                      probability:
                        description: Each pod's chance to leave, or to add one more pod.
                        type: number
                      draws:
                        description: Independent or Coordinated.
                        type: string
                      correctnessProbability:
                        description: The exact probability that such draws land in the band.
                        type: number
                      proposed:
                        description: The count before limits, where one applied.
                        type: integer
                      limitedBy:
                        description: The limit that applied.
                        type: string
                      windows:
                        description: The open windows, where the limit was a minimum or maximum.
                        type: array
                        items:
                          type: string
                      dryRun:
                        description: True if the change was not made.
                        type: boolean
                      replay:
                        description: With `from` and `draws`, all that is needed to repeat the draws.
                        type: object
                        properties:
                          seed:
                            type: integer
                            description: The seed of this decision's random numbers.
                          demandPods:
                            type: number
                            description: The pods that the demand asked for, unrounded.
                          epsilon:
                            type: number
                            description: δ/desiredLoad, unrounded.
                          outgrownReplicas:
                            description: The count that the fleet had last outgrown.
                            type: integer
                          roundsUp:
                            description: True if the count could not be rounded down.
                            type: boolean
                        required:
                          - seed
                          - demandPods
                          - epsilon
                    required:
                      - time
                      - from
                      - to
                conditions:
                  description: >-
                    Ready, Stalled, AbleToScale, ScalingActive, ScalingLimited and ScaledToZero; and, only while false,
                    CRDUpToDate, PodsHealthy, PodsStarted, BudgetMet and CorrectnessMet.
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        description: What the condition is about.
                      status:
                        type: string
                        enum:
                          - 'True'
                          - 'False'
                          - Unknown
                        description: Whether it holds.
                      reason:
                        type: string
                        description: Why, in one word.
                      message:
                        type: string
                        description: Why, and what to do about it.
                      lastTransitionTime:
                        type: string
                        format: date-time
                        description: When `status` last changed.
                      observedGeneration:
                        description: The generation that the condition describes.
                        type: integer
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
          required:
            - spec
          description: >-
            Keeps a workload's average load within a band around a desired load. Outside the band, each pod decides at
            random whether to add pods or to remove itself.
